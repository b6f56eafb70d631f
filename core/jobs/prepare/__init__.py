"""From what a city has (a cadastre, a census, published curves) to the inputs of a study."""
