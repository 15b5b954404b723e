"""What the operator wants: the typed model, geodesy and the file formats.

`load` is the way in. Covey's own files give a `Mission` at once, and `merge` joins them. Every other file
gives a `Drawing`, still in degrees, which `assemble` puts into the mission's frame. Then `lineup` stands the
drones, and `checks` judges the whole.
"""
