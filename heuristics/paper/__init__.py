"""The six heuristics of Hughes, Goerigk and Dokka, and their parts."""
