"""The kinds of file. Each is read into one shape, a `Book` of cells, and written from columns."""
