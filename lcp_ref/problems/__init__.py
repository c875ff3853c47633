"""An exact problem, and the families of them."""
