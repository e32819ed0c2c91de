"""The methods and tables of CIRRELT-2017-24. As a second opinion, they share no model with branch-and-price."""
