"""Splits each topic's shortfall among its causes, by mending one cause after another and searching again."""
