from workers.request import Kind

KIND = Kind(lambda *_: [], lambda *_: None, urgent=False)
