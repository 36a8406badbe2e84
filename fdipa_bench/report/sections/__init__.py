"""The tables and figures of which a report is made, a module for each section."""
