"""The methods of Boujo & Noiray (2017), arXiv 1612.02579, as pure functions on arrays."""
