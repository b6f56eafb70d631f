"""A hazard map of Colombia, for QuakeLoss and for OpenQuake: `make_colombia.py FOLDER STRIDE`."""

import math
import sys
from pathlib import Path

import geopandas
import numpy as np

from quakeloss.core.hazard.ground_motion import OPENQUAKE_NAMES

SOURCES = Path(__file__).resolve().parents[3] / "shared/studies/cali/sources.gpkg"
WEST, SOUTH, EAST, NORTH, STEP = -79.0, -4.3, -66.8, 12.5, 0.1
NRML = '<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">{}</nrml>'


def area_source(source, width_km):
    b = source.beta / math.log(10)
    a = math.log10(source.lambda0 / (10 ** (-b * source.m0) - 10 ** (-b * source.mu)))
    ring = " ".join(f"{x} {y}" for x, y in source.geometry.exterior.coords[:-1])
    # OpenQuake puts a source's rate on a mesh. One of 15 km moves the deep sources by 7 km, and the map by 7%.
    mesh = min(width_km / 4, source.depth_km / 4, 3)
    return (
        f'<sourceGroup tectonicRegion="{source.gmpe}"><areaSource id="{source.Index}" name="{source.id}">'
        f'<areaGeometry discretization="{mesh:.2f}"><gml:Polygon><gml:exterior><gml:LinearRing><gml:posList>{ring}'
        "</gml:posList></gml:LinearRing></gml:exterior></gml:Polygon><upperSeismoDepth>0</upperSeismoDepth>"
        "<lowerSeismoDepth>300</lowerSeismoDepth></areaGeometry><magScaleRel>PointMSR</magScaleRel>"
        f'<ruptAspectRatio>1</ruptAspectRatio><truncGutenbergRichterMFD aValue="{a}" bValue="{b}" '
        f'minMag="{source.m0}" maxMag="{source.mu}"/><nodalPlaneDist>'
        '<nodalPlane probability="1" strike="0" dip="90" rake="0"/></nodalPlaneDist><hypoDepthDist>'
        f'<hypoDepth probability="1" depth="{source.depth_km}"/></hypoDepthDist></areaSource></sourceGroup>'
    )


def main(folder, stride):
    folder.mkdir(parents=True)
    # The limit is on epicentral distance in one program and on rupture distance in the other, so it is set far out.
    (folder / "study.toml").write_text(
        f"[hazard]\nsources = '{SOURCES}'\ntruncation = 3\nmax_distance_km = 500\nperiods = [0]\n"
        f"map_step_deg = {STEP}\nmap_extent = {[WEST, SOUTH, EAST, NORTH]}\n"
    )
    sources = geopandas.read_file(SOURCES).to_crs(4326)
    flat = sources.to_crs(9377)
    body = "".join(map(area_source, sources.itertuples(), 2 * flat.area / flat.length / 1000))
    (folder / "sources.xml").write_text(NRML.format(f'<sourceModel name="Colombia">{body}</sourceModel>'))
    body = "".join(
        f'<logicTreeBranchSet uncertaintyType="gmpeModel" branchSetID="{ours}" applyToTectonicRegionType="{ours}">'
        f'<logicTreeBranch branchID="{ours}"><uncertaintyModel>{theirs}</uncertaintyModel>'
        "<uncertaintyWeight>1</uncertaintyWeight></logicTreeBranch></logicTreeBranchSet>"
        for theirs, ours in OPENQUAKE_NAMES.items()
        if ours in set(sources.gmpe)
    )
    (folder / "gmpes.xml").write_text(NRML.format(f'<logicTree logicTreeID="gmpes">{body}</logicTree>'))
    lons, lats = (np.arange(low + STEP / 2, high, STEP)[::stride] for low, high in ((WEST, EAST), (SOUTH, NORTH)))
    (folder / "sites.csv").write_text("lon,lat\n" + "".join(f"{lon:.2f},{lat:.2f}\n" for lon in lons for lat in lats))
    (folder / "job.ini").write_text(
        "[general]\ndescription = Colombia\ncalculation_mode = classical\nsource_model_file = sources.xml\n"
        "gsim_logic_tree_file = gmpes.xml\nsites_csv = sites.csv\nreference_vs30_value = 800\nwidth_of_mfd_bin = 0.1\n"
        "area_source_discretization = 10\nrupture_mesh_spacing = 5\ntruncation_level = 3\nmaximum_distance = 500\n"
        "investigation_time = 1\nintensity_measure_types_and_levels = {'PGA': logscale(0.005, 3, 30)}\n"
        f"poes = {-math.expm1(-1 / 475)} {-math.expm1(-1 / 2475)}\n"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
