"""The bundled grids, and the script that derives them."""
