"""Figures as Markdown, ready for the docs."""


def print_table(title, header, rows):
    if not rows:
        return
    print(f"### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, row)), "|")
    print(flush=True)
