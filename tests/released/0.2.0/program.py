"""A program that uses each public name of the Python package of release 0.2.0. Its argument is a folder."""

import sys
import warnings

import credence
import pandas

warnings.simplefilter("ignore")
frame = pandas.DataFrame({"id": [1, 1, 2, 2], "city": ["Oslo", "Bergen", "Rome", "Pisa"], "at": [1, 2, 3, 3]})
labelled = credence.query(frame, "select id, city from df", key="id", prefer="at desc", answers="labelled")
print(labelled.values.tolist())
certain = credence.over({"t": frame}, key={"t": "id"}).query("select id, city from t")
print(len(certain), certain.attrs["more_possible"])
parsed = credence.parse('peer p { table t from frame "f"; primary key t(id); }', frames={"f": frame})
print(parsed.query("select count(*) as n from t where id = any($1)", [[1]]).values.tolist())

system = credence.open("system.cred")
hub = system.using("hub", repair="null", trust="hard", transport="cores", timeout=60)
print(system.peers, hub.tables(), hub.columns("sale"))
print(hub.query("select sum(amount) as total from sale").astype(str).values.tolist())
print(hub.query("select contact from sale", answers="possible", duplicates=True).values.tolist())
print(hub.core("contact").astype(str).values.tolist())
print(hub.check(limit=1).violations, hub.explain("select id, city from contact", [3, "Leiden"]).verdict)
hub.explain_inconsistency()
hub.export(sys.argv[1])
try:
    hub.query("select nope from sale")
except credence.InvalidError as error:
    print(isinstance(error, credence.Error), error.code, error.exit_code, error.location.column)
print(issubclass(credence.DisputedAnswers, credence.CredenceWarning))
print(*(each.exit_code for each in (credence.UsageError, credence.InconsistentError, credence.LimitError)))
print(credence.UnreachableError.exit_code)
