"""What the papers share: claims, the tables and charts that test them, and their files."""
