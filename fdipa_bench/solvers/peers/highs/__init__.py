"""The methods of HiGHS."""
