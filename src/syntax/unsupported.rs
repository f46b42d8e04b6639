//! Recognises the keywords of the LEAP theories that throng does not have.

/// The message for a word that belongs to an unsupported theory.
pub(super) fn explain(word: &str) -> Option<String> {
    let theory = match word {
        "skiplist" | "mallocSL" | "mallocSLK" | "havocSLElem" | "havocLevel" | "arrUpd"
        | "addrarr" | "tidarr" | "addrArray" | "tidArray" | "nextat" | "lockat" | "unlockat"
        | "arr" | "tids" => "skip lists",
        "hashmap" | "hashtbl" | "hashCode" | "mkbucket" | "bucket" | "bucketarr"
        | "bucketArray" | "bucketArrUpd" | "lockarr" | "binit" | "bend" | "bregion" | "btid" => {
            "hash tables"
        }
        "pair" | "pairSet" | "setPair" | "int_of" | "tid_of" | "spmin" | "spmax" | "spempty"
        | "spsingle" | "spunion" | "spintr" | "spdiff" | "splower" | "spin" | "spsubseteq"
        | "intidpair" | "inintpair" | "uniquetid" | "uniqueint" => "pairs",
        "axiom" | "axioms" | "Axiom" => "axioms",
        "Diagram" | "diagram" => "liveness diagrams",
        _ => return None,
    };
    Some(format!(
        "`{word}` belongs to LEAP's {theory}, which are not supported"
    ))
}
