"""Finding a table on its sheet: as a list below a header or as a matrix, among titles, totals and remarks."""
