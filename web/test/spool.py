"""A STEP file of a turned part, with planes, cylinders, a cone and a torus."""

import math

# Counter-clockwise in the plane of radius and height. Each face runs from a ring to the next.
RINGS: list[tuple[float, float]] = [(10, 0), (30, 0), (30, 10), (22, 18), (14, 30), (10, 30)]
ROUNDED_FACE: int = 2


class Entities:
    def __init__(self) -> None:
        self.lines: list[str] = []

    def add(self, text: str) -> str:
        name = f"#{len(self.lines) + 1}"
        self.lines.append(f"{name}={text};")
        return name

    def axis(self, height: float, direction: float = 1) -> str:
        origin = self.add(f"CARTESIAN_POINT('',(0.,0.,{height:f}))")
        z = self.add(f"DIRECTION('',(0.,0.,{direction:f}))")
        x = self.add("DIRECTION('',(1.,0.,0.))")
        return self.add(f"AXIS2_PLACEMENT_3D('',{origin},{z},{x})")

    def ring(self, radius: float, height: float) -> str:
        point = self.add(f"CARTESIAN_POINT('',({radius:f},0.,{height:f}))")
        vertex = self.add(f"VERTEX_POINT('',{point})")
        circle = self.add(f"CIRCLE('',{self.axis(height)},{radius:f})")
        return self.add(f"EDGE_CURVE('',{vertex},{vertex},{circle},.T.)")

    def bound(self, edge: str, forward: bool) -> str:
        used = self.add(f"ORIENTED_EDGE('',*,*,{edge},{logical(forward)})")
        loop = self.add(f"EDGE_LOOP('',({used}))")
        return self.add(f"FACE_BOUND('',{loop},.T.)")

    def product(self, name: str) -> str:
        application = self.add("APPLICATION_CONTEXT('mechanical design')")
        discipline = self.add(f"PRODUCT_CONTEXT('',{application},'mechanical')")
        stage = self.add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')")
        product = self.add(f"PRODUCT('{name}','{name}','',({discipline}))")
        version = self.add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        definition = self.add(f"PRODUCT_DEFINITION('design','',{version},{stage})")
        return self.add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")

    def surface(self, face: int) -> tuple[str, bool]:
        """The surface under a face, and whether its normal points out of the solid."""
        (r0, z0), (r1, z1) = RINGS[face], RINGS[(face + 1) % len(RINGS)]
        if face == ROUNDED_FACE:
            return self.add(f"TOROIDAL_SURFACE('',{self.axis(z0)},{r1:f},{r0 - r1:f})"), True
        if z0 == z1:
            return self.add(f"PLANE('',{self.axis(z0)})"), r1 < r0
        if r0 == r1:
            return self.add(f"CYLINDRICAL_SURFACE('',{self.axis(z0)},{r0:f})"), z1 > z0
        angle = math.atan2(r0 - r1, z1 - z0)
        return self.add(f"CONICAL_SURFACE('',{self.axis(z1, -1)},{r1:f},{angle:.15f})"), True


def logical(value: bool) -> str:
    return ".T." if value else ".F."


def step_text() -> str:
    entities = Entities()
    edges = [entities.ring(*ring) for ring in RINGS]
    faces: list[str] = []
    for face, edge in enumerate(edges):
        start = entities.bound(edge, True)
        end = entities.bound(edges[(face + 1) % len(edges)], False)
        surface, outward = entities.surface(face)
        text = f"ADVANCED_FACE('',({start},{end}),{surface},{logical(outward)})"
        faces.append(entities.add(text))
    shell = entities.add(f"CLOSED_SHELL('',({','.join(faces)}))")
    solid = entities.add(f"MANIFOLD_SOLID_BREP('spool',{shell})")
    length = entities.add("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))")
    angle = entities.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))")
    context = entities.add(
        f"(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle}))"
        "REPRESENTATION_CONTEXT('',''))"
    )
    shape = entities.add(f"ADVANCED_BREP_SHAPE_REPRESENTATION('spool',({solid}),{context})")
    entities.add(f"SHAPE_DEFINITION_REPRESENTATION({entities.product('spool')},{shape})")
    header = ["ISO-10303-21;", "HEADER;", "FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));", "ENDSEC;", "DATA;"]
    return "\n".join([*header, *entities.lines, "ENDSEC;", "END-ISO-10303-21;", ""])
