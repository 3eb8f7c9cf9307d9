from deap_supply.cli import main

if __name__ == "__main__":
    main()
