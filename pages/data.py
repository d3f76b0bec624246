"""Add files, and see what was understood and what was set aside."""

from pages.parts import account, upload
from pages.parts.frame import answer, screen
from pages.parts.showing import folded
from pages.parts.terms import catalogue_terms

with screen("data") as view:
    answer(account.headline(view.opened))
    with view.corner:
        upload.templates()
    upload.drop_zone(view.opened)
    upload.work_off(view.opened)

    if view.opened is not None:
        account.sales_over_time(view.opened)
        account.added_files(view.opened)
        if view.opened.known_products:
            title = "Product terms: lead times, stock and costs"
            with (section := folded(title, "inventory_2", key="terms_open")):
                if section.open:
                    catalogue_terms(view)
