"""Ground-motion models by name, one module per paper."""

from . import (
    ambraseys1996,
    ambraseys2005,
    atkinson_boore2006,
    cauzzi_faccioli2008,
    chiou_youngs2008,
    sadigh1997,
    youngs1997,
    zhao2006,
)

_PAPERS = (
    zhao2006,
    youngs1997,
    sadigh1997,
    ambraseys1996,
    ambraseys2005,
    atkinson_boore2006,
    cauzzi_faccioli2008,
    chiou_youngs2008,
)
MODELS = {model.name: model for paper in _PAPERS for model in paper.MODELS}

# OpenQuake's AmbraseysEtAl1996 is an Italian adaptation, and its regional variants of these classes give other values.
OPENQUAKE_NAMES = {
    "ZhaoEtAl2006Asc": "zhao2006_crustal",
    "ZhaoEtAl2006SInter": "zhao2006_interface",
    "ZhaoEtAl2006SSlab": "zhao2006_slab",
    "YoungsEtAl1997SInter": "youngs1997_interface",
    "YoungsEtAl1997SSlab": "youngs1997_slab",
    "SadighEtAl1997": "sadigh1997",
    "AmbraseysEtAl2005": "ambraseys2005_openquake",
    "AtkinsonBoore2006": "atkinson_boore2006",
    "CauzziFaccioli2008": "cauzzi_faccioli2008",
    "ChiouYoungs2008": "chiou_youngs2008",
}
