"""How raster files begin. This stands apart from their reader, which the backend has no need to load."""

VERSIONS = {b"RaSt": 1, b"RaS2": 2, b"RaS3": 3}
APPLE_MAGIC = b"UNIR"
MAGICS = (APPLE_MAGIC, *VERSIONS, *(magic[::-1] for magic in VERSIONS))
