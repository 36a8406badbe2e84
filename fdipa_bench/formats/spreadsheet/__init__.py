"""CSV files as people and spreadsheets save them: results, catalogues and published figures."""

from .sheet import Record, read_sheet

__all__ = ["Record", "read_sheet"]
