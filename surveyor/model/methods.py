"""The ways of tracking, by name. Free of heavy imports, for ``--help``."""

METHOD_SUMMARIES = {
    "best": "Everything that the project and the walk offer, with a radius",
    "fingerprint": "Nakano's particle filter on the fingerprint table",
    "route": "Togashi's particle filter on the route-existence table",
    "hybrid": "Horikawa's changes in signal, with dead reckoning",
    "knn": "The mean of the five most alike survey scans",
    "centroid": "The transmitters' places, weighted by signal",
    "proximity": "The place of the loudest transmitter",
    "acoustic": "Ogiso's particle filter on the bearings of loudspeakers",
    "acoustic-ekf": "Ogiso's Kalman filter on the bearings of loudspeakers",
}
SOUND_METHODS = ("acoustic", "acoustic-ekf")
RADIO_METHODS = tuple(method for method in METHOD_SUMMARIES if method not in SOUND_METHODS)
