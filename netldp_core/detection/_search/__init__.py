"""How `detect` looks for changes, tests them and places them."""
