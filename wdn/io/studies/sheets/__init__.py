"""The parts of a study as tables: the sheets of a workbook, and the editors of the dashboard."""
