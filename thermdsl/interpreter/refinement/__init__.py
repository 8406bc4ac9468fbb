"""Refines the grids' meshes until the results that a model asks for are within their tolerances."""
