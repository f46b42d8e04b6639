// A correct set under a lock. Its proof needs invariants.
// Expect: open
global
  elemSet members := {}
  tid owner := #

procedure main()
  elem key
  bool answer
begin
  key := havocListElem();
  answer := call add(key);
end

procedure add(key: elem) : bool
  bool absent
begin
  { await owner == #; owner := me; }
  absent := !(key in members);
  members := union(members, {key});
  owner := #;
:done
  return (absent);
end

linearizable set(members): insert = add
