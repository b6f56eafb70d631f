"""Ground-motion models by name, one module per paper."""

from . import ambraseys2005, cauzzi_faccioli2008, sadigh1997, zhao2006

MODELS = {
    model.name: model for paper in (zhao2006, sadigh1997, ambraseys2005, cauzzi_faccioli2008) for model in paper.MODELS
}
