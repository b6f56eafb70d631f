"""What the losses mean to a society: life-years, the holistic index USRi, and fiscal indices."""
