from app.server.cache import PageCache


def test_a_page_is_drawn_once_and_a_damaged_entry_is_drawn_again(server, home):
    cache, drawn = PageCache(server), []

    def page():
        with server.app_context():
            return cache.get_or_make("key", lambda: drawn.append(1) or ["a page"] * 50)

    assert (page(), page(), len(drawn)) == (["a page"] * 50, ["a page"] * 50, 1)
    largest = max((home / "cache").iterdir(), key=lambda path: path.stat().st_size)
    largest.write_bytes(largest.read_bytes()[:-6] + b"damage")
    assert (page(), page(), len(drawn)) == (["a page"] * 50, ["a page"] * 50, 2)
