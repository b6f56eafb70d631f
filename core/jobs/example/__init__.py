"""A made-up town to try QuakeLoss on."""
