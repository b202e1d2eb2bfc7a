def pin(diameter, pull):
    return {"area": diameter**2, "stress": pull / diameter**2}


def bowl(x):
    return float((x - 0.5) @ (x - 0.5))
