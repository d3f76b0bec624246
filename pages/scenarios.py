from pages.parts.frame import screen

with screen("scenarios") as view:
    pass
