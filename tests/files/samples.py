"""Small synthetic files of each format, written from known values."""

import numpy as np

ALPHA = np.array([-4.0, 0.0, 4.0, 8.0, 12.0])
CL = np.array([-0.2, 0.25, 0.7, 1.1, 1.3])
CD = np.array([0.012, 0.008, 0.009, 0.014, 0.03])
CM = np.array([-0.05, -0.06, -0.07, -0.08, -0.09])

RADIUS = np.array([0.1, 0.25, 0.45])
CHORD = np.array([0.08, 0.05, 0.025])
TWIST = np.array([30.0, 9.5, -0.5])


def rows(*columns, separator="  ", number="{:.6f}", frame="{}"):
    def cell(value):
        return value if isinstance(value, str) else number.format(value)

    lines = (separator.join(map(cell, row)) for row in zip(*columns, strict=True))
    return "".join(frame.format(line) + "\n" for line in lines)


def xfoil(alpha=ALPHA, cl=CL, cd=CD):
    ones = np.ones(len(alpha))
    return (
        "\n       XFOIL         Version 6.99\n\n Calculated polar for: Test foil\n\n"
        " 1 1 Reynolds number fixed          Mach number fixed\n\n"
        " xtrf =   1.000 (top)        1.000 (bottom)\n"
        " Mach =   0.000     Re =     0.200 e 6     Ncrit =   9.000\n\n"
        "  alpha    CL        CD       CDp       CM    Top Xtr Bot Xtr\n"
        " ------ -------- --------- --------- -------- ------- -------\n"
    ) + rows(alpha, cl, cd, cd / 2, -0.1 * ones, ones, ones)


def qblade(alpha=ALPHA, cl=CL, cd=CD):
    """Two Reynolds numbers, each with the three extra columns of a decomposed polar."""
    spare = [np.zeros(len(alpha))] * 4
    return (
        "-----QBlade Multi RE Polar File-----\ntest   POLARNAME  - name\n"
        "REYNOLDS   2.0000E+05   4.0000E+05   - list\n-----Polar Data-----\n"
        f"AOA{'  CL  CD  CM  CL_ATT  CL_SEP  F_ST' * 2}\n"
    ) + rows(alpha, cl, cd, *spare, cl, cd / 2, *spare)


def aerodyn_13(alpha=ALPHA, cl=CL, cd=CD):
    def table(millions, drag):
        head = f"{millions}  Reynolds number in millions\n0.0  Control setting\n"
        return head + "0.0  Stall parameter (deg)\n" * 7 + rows(alpha, cl, drag) + "EOT\n"

    title = "Test\nfoil\nfile\n2  Number of airfoil tables in this file\n"
    return title + table(0.4, cd / 2) + table(0.2, cd)


def aerodyn_14(alpha=ALPHA, cl=CL, cd=CD):
    return (
        "Test\nfoil\n2  Number of airfoil tables in this file\n"
        "0.2  0.4  Table ID parameter, Re in millions\n" + "0  0  No longer used\n" * 10
    ) + rows(alpha, cl, cd, cl, cd / 2)


def aerodyn_15(alpha=ALPHA, cl=CL, cd=CD, second="0.4  Re\n0  UserProp"):
    count = f"False  InclUAdata\n{len(alpha)}  NumAlf  ! rows\n! Alpha Cl Cd\n"
    return (
        f"! Test foil\n0  NumCoords\n2  NumTabs\n0.2  Re  ! millions\n0  UserProp\n{count}"
        f"{rows(alpha, cl, cd)}{second}\n{count}{rows(alpha, cl, cd / 2)}"
    )


def turbinesfoam(alpha=ALPHA, cl=CL, cd=CD):
    return "// Re = 2e5\n// (alpha_deg cl cd)\n" + rows(alpha, cl, cd, frame="({})")


def plain_polar(alpha=ALPHA, cl=CL, cd=CD):
    return "re,alpha_deg,cl,cd\n" + rows(alpha, cl, cd, separator=",", frame="200000,{}")


POLARS = (xfoil, qblade, aerodyn_13, aerodyn_14, aerodyn_15, turbinesfoam, plain_polar)


def surfaces(thickness=0.12, camber=0.04, count=41):
    """x, upper and lower y of a parabolic arc with NACA four-digit thickness laid on vertically."""
    x = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    half = 5 * thickness * (0.2969 * x**0.5 + np.polyval([-0.1015, 0.2843, -0.3516, -0.126, 0], x))
    middle = 4 * camber * x * (1 - x)
    return x, middle + half, middle - half


def selig(x, upper, lower):
    return "Test foil\n" + rows(x[::-1], upper[::-1]) + rows(x[1:], lower[1:])


def lednicer(x, upper, lower):
    return f"Test foil\n {len(x)}.  {len(x)}.\n\n{rows(x, upper)}\n{rows(x, lower)}"


def plain_blade(r=RADIUS, chord=CHORD, twist=TWIST):
    return "r_m,chord_m,twist_deg,airfoil\n" + rows(r, chord, twist, separator=",", frame="{},foil")


def aerodyn_blade(r=RADIUS, chord=CHORD, twist=TWIST):
    zero = 0 * r
    return (
        f"--- AERODYN v15 BLADE ---\nTest\n=== Blade Properties ===\n{len(r)}  NumBlNds  - nodes\n"
        "BlSpn BlCrvAC BlSwpAC BlCrvAng BlTwist BlChord BlAFID\n(m) (m) (m) (deg) (deg) (m) (-)\n"
    ) + rows(r - 0.05, zero, zero, zero, twist, chord, frame="{}  1")


def qblade_blade(r=RADIUS, chord=CHORD, twist=TWIST):
    return (
        "---QBlade Blade Definition File---\nHAWT  ROTORTYPE\n3  NUMBLADES\n"
        "POS_[m]  CHORD_[m]  TWIST_[deg]  OFFSET_X_[m]  OFFSET_Y_[m]  P_AXIS [-]  POLAR_FILE\n"
    ) + rows(r, chord, twist, frame="{}  0.0  0.0  0.25  Polars\\my foil.plr")


def turbinesfoam_blade(r=RADIUS, chord=CHORD, twist=TWIST):
    return "// Blade\n" + rows(0 * r, r, 0 * r, chord, 0 * r + 0.25, -twist, frame="({})")


def windio(r=RADIUS, chord=CHORD, twist=TWIST, version=2):
    """A hub of radius 0.05 m; a cylinder at the root and the test polar at the tip."""
    angle = np.radians if version == 1 else np.asarray
    grid = np.linspace(0, 1, len(r))

    def curve(at, values):
        return f"{{grid: {np.asarray(at).tolist()}, values: {np.asarray(values).tolist()}}}"

    def airfoil(name, cl, cd):
        cl, cd = curve(angle(ALPHA), cl), curve(angle(ALPHA), cd)
        first, second = f"re: 2e5, c_l: {cl}, c_d: {cd}", f"re: 2e5, cl: {cl}, cd: {cd}"
        polar = first if version == 1 else f"configuration: default, re_sets: [{{{second}}}]"
        return f"  - {{name: {name}, polars: [{{{polar}}}]}}\n"

    axis = f"reference_axis: {{z: {curve(grid, r - 0.05)}}}\n"
    if version == 1:
        shape = f"    outer_shape_bem:\n      {axis}"
        shape += "      airfoil_position: {grid: [0, 1], labels: [round, foil]}\n"
    else:
        shape = f"    {axis}    outer_shape:\n      airfoils:\n"
        shape += "        - {name: round, spanwise_position: 0}\n"
        shape += "        - {name: foil, spanwise_position: 1}\n"
    return (
        f"assembly: {{number_of_blades: 3}}\n"
        f"components:\n  hub: {{diameter: 0.1}}\n  blade:\n{shape}"
        f"      chord: {curve(grid, chord)}\n      twist: {curve(grid, angle(twist))}\n"
        f"airfoils:\n{airfoil('round', 0 * CL, 0 * CD + 0.5)}{airfoil('foil', CL, CD)}"
    )


BLADES = (plain_blade, aerodyn_blade, qblade_blade, turbinesfoam_blade, windio)


def lvm(data, *, times="One", separator="\t", decimal=".", segments=1, step=0.001):
    """`data` is samples by channels; `times` is LabVIEW's X_Columns: No, One or Multi."""
    lines = [["LabVIEW Measurement", ""], ["Separator", "Tab" if separator == "\t" else "Comma"]]
    lines += [["X_Columns", times], ["***End_of_Header***", ""]]
    channels = range(data.shape[1])

    def spread(first, cells, between=""):
        gap = [between] if times == "Multi" else []
        return [first, *[part for cell in cells for part in (*gap, cell)][len(gap) :]]

    def number(value):
        return f"{value:.6f}".replace(".", decimal)

    for part in np.array_split(np.arange(len(data)), segments):
        lines += [[""], ["Notes", "a test"], ["Channels", str(len(channels))]]
        for key, value in (
            ("Samples", len(part)),
            ("Y_Unit_Label", "V"),
            ("Delta_X", number(step)),
        ):
            lines.append(spread(key, [str(value)] * len(channels)))
        lines += [["***End_of_Header***"]]
        lines += [[*spread("X_Value", [f"wire {i}" for i in channels], "X_Value"), "Comment"]]
        for row in part:
            time = "" if times == "No" else number(row * step)
            lines.append(spread(time, [number(value) for value in data[row]], time))
    return "".join(separator.join(line) + "\n" for line in lines)


def signals(count=40, channels=2):
    return np.random.default_rng(1).normal(1.5, 0.2, (count, channels)).round(6)


def timed_text(data, step=0.001):
    header = ",".join(["time_s", *(f"e{i + 1}" for i in range(data.shape[1]))])
    return header + "\n" + rows(np.arange(len(data)) * step, *data.T, separator=",")
