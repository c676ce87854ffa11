"""Each unit alone at given prices, and the Lagrangian dual that those answers add up to."""
