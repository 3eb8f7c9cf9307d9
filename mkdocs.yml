site_name: deap-supply
strict: true
use_directory_urls: false  # so that the site also works from a folder
hooks: [docs/hooks.py]
exclude_docs: |
  /hooks.py
  __pycache__/
not_in_nav: |
  /benchmarks/
  /problems/
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  navigation_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: null
            filters: ["!^_"]
            heading_level: 3
            separate_signature: true
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

markdown_extensions:
  - toc: {permalink: true}

nav:
  - Overview: index.md
  - Start in ten minutes: start.md
  - How to:
      - Bring your data: spreadsheets.md
      - Add a rule: rules.md
      - Edit a toolbox: toolboxes.md
      - Compare methods: studies.md
      - Bound the optimum: bounds.md
      - Add a model: own-model.md
      - Notebooks: notebooks/index.md
  - Models:
      - Lot sizing: lot-sizing.md
      - Supplier selection: supplier-selection.md
      - Distribution: distribution.md
      - Routing: routing.md
      - Inventory routing: inventory-routing.md
      - Planning: planning.md
  - Reference:
      - Commands and files: files.md
      - Benchmarks: benchmarks.md
      - Public names: api.md
      - API reference: reference.md
      - Architecture: architecture.md
      - Contributing: contributing.md
