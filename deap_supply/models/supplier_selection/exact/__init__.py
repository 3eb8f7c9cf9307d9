"""The exact method and the bound."""
