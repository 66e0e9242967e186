"""Pages that stand alone: the report on a table, and the figure from Explore."""
