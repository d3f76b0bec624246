from pages.parts.frame import screen

with screen("present") as view:
    pass
