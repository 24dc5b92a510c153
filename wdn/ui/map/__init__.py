"""The network map on a page: `view.network_map` draws it, and `streets` lays it over tiles."""
