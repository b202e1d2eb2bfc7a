def strut(width, wall, length, load):
    return {"mass": width * wall * length, "stress": load / (width * wall)}
