"""The worst case of a design, by search or by sampling."""
