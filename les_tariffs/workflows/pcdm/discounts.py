def pcdm() -> None:
    raise NotImplementedError
