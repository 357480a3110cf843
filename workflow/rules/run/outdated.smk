# Keeps what an earlier run wrote from passing for this run's.


def files_to_make():
    return {Path(file) for job in workflow.dag.needrun_jobs() for file in job.output}


def asks_for_prices():
    wanted = {Path(file) for job in workflow.dag.jobs for file in job.output}
    return any(Path(result(name)) in wanted for name in outdated.PRICE_LIST)


def put_outdated_files_away():
    """Do so before any job starts, since a run that is killed can do nothing afterwards."""
    to_make = files_to_make()
    with stopping():
        outdated.withdraw(config, [name for name in outdated.PRICE_LIST if Path(result(name)) in to_make])
        if not to_make.isdisjoint(map(Path, [table("price_list"), *TILL_FILES])):
            outdated.withdraw(config, outdated.last_till_files(config))
        if S.shelf.book and asks_for_prices():  # Tags from before the shop had a book are not this list's.
            outdated.withdraw(config, [outdated.TAGS, *outdated.last_till_files(config)])
        if Path(SHOP_FACTS) in to_make:
            delete_other_pieces()
        if Path(result("summary.md")) in to_make:
            delete_unless_made(study_files_of_any_settings(), everything(None))
        if Path(result("price_list.html")) in to_make:
            optional = with_twins(*TABLES["trial"], *TABLES["book"], *TABLES["events"])
            delete_unless_made([*optional, *PROPOSAL], price_list_files(None))


def delete_other_pieces():
    """Delete what was parsed of exports that have since changed or gone, with its records and logs."""
    folders = [PARSED, result("work", "shop", "ranges")]
    folders += [result(kept, rule) for kept in ("logs", "work/records") for rule in ("read_export", "cut_export")]
    for folder in folders:
        for file in Path(folder).glob("*.*"):
            if file.stem not in PIECES and file.stem not in CUT_FILES:
                file.unlink()


def study_files_of_any_settings():
    stages = with_twins(*(name for stage in STUDY_STAGES for name in TABLES[stage]))
    figures = expand(result("figures", "{name}.{suffix}"), name=FIGURES, suffix=["png", "pdf"])
    typeset = expand(result("typeset", "{name}.{suffix}"), name=TYPESET, suffix=["md", "tex"])
    return stages + figures + typeset


def delete_unless_made(files, made):
    """Delete the tables and figures that other settings made, and that a clean run would not have."""
    for file in set(files) - set(made):
        Path(file).unlink(missing_ok=True)
