"""Files: users' tables, GeoTIFF, GeoPackage and the result folder."""
