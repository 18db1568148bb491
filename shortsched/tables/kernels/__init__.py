"""The compiled loops over the cells of tables, and the records that they take."""
