"""Uses the endpoint in argv[1], whose token is argv[2], through SPARQLWrapper."""
import sys

from SPARQLWrapper import CSV, GET, JSON, JSONLD, POST, POSTDIRECTLY, RDFXML, TURTLE, URLENCODED, XML, SPARQLWrapper

NAMES = "SELECT ?name { ?who <http://example.org/name> ?name } ORDER BY STR(?name)"


def run(text, answer=JSON, method=GET, sending=URLENCODED):
    client = SPARQLWrapper(sys.argv[1], returnFormat=answer)
    client.setCredentials("anyone", sys.argv[2])
    client.setMethod(method)
    client.setRequestMethod(sending)
    client.setQuery(text)
    return client.query()


for method, sending in (GET, URLENCODED), (POST, URLENCODED), (POST, POSTDIRECTLY):
    rows = run(NAMES, JSON, method, sending).convert()["results"]["bindings"]
    assert [row["name"]["value"] for row in rows] == ["Ada Lovelace", "Zoë 😀"], rows
assert len(run(NAMES, XML).convert().getElementsByTagName("result")) == 2
assert "Zoë" in run(NAMES, CSV).convert().decode()
for answer in RDFXML, XML, JSONLD:
    assert len(run("CONSTRUCT WHERE { ?s ?p ?o }", answer).convert()) == 3, answer
assert b"Lovelace" in run("DESCRIBE <http://example.org/ada>", TURTLE).convert()
run("INSERT DATA { <a:s> <a:p> 'SPARQLWrapper' }", method=POST)
assert run("ASK { <a:s> <a:p> 'SPARQLWrapper' }").convert()["boolean"] is True
print("done")
