"""From a book's cells to declared tables, with every fault told by its place."""
