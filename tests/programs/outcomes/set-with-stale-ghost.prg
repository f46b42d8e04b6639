// A correct set, whose abstraction is a ghost that nothing updates.
// Expect: open
global
  elemSet members := {}
  ghost elemSet seen := {}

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
  { absent := !(key in members); members := union(members, {key}); }
  return (absent);
end

linearizable set(seen): insert = add
