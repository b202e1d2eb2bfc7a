"""Twenty machines, each of which gets two vibration absorbers of 1 kg."""


def machine(speed, force):
    """The amplitude in mm of a machine that runs at `speed` rad/s under `force` N."""

    def amplitude(design):
        stiffness = 1e6 - 100 * speed**2 + 200j * speed
        for spring, damper in (design[0::2], design[1::2]):  # N/mm and N s/m
            link = 1000 * spring + 1j * damper * speed
            stiffness -= speed**2 * link / (link - speed**2)
        return 1000 * force / abs(stiffness)

    return amplitude


machine01 = machine(speed=86, force=990)
machine02 = machine(speed=95, force=60)
machine03 = machine(speed=91, force=160)
machine04 = machine(speed=93, force=750)
machine05 = machine(speed=85, force=20)
machine06 = machine(speed=96, force=150)
machine07 = machine(speed=95, force=20)
machine08 = machine(speed=90, force=550)
machine09 = machine(speed=87, force=1550)
machine10 = machine(speed=97, force=20)
machine11 = machine(speed=84, force=240)
machine12 = machine(speed=97, force=120)
machine13 = machine(speed=87, force=140)
machine14 = machine(speed=84, force=60)
machine15 = machine(speed=90, force=200)
machine16 = machine(speed=87, force=60)
machine17 = machine(speed=87, force=170)
machine18 = machine(speed=88, force=20)
machine19 = machine(speed=96, force=260)
machine20 = machine(speed=93, force=50)
