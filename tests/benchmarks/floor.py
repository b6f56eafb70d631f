"""The least that any risk tool must do: floor.py BUILDINGS OUT"""

import sys

import geopandas

frame = geopandas.read_file(sys.argv[1])
frame["aal"], frame["aad"] = frame["value"] * 0.001, frame["occupants"] * 0.001
frame.to_file(sys.argv[2], driver="GPKG")
