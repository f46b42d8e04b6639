// The step that returns from `has` ends `wrap` too, whose arbitrary result replaces that of `has`.
// Expect: proved
global
  elemSet members := {}
  bool answer

procedure main()
begin
  answer := call wrap();
end

procedure wrap() : bool
begin
  answer := call has(lowestElem);
end

procedure has(key: elem) : bool
begin
  return (key in members);
end

linearizable set(members): contains = has
