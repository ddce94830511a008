"""Reading and writing tables and map layers. Nothing here needs Django."""
