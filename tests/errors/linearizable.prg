global
  addr top
  elemSet s
  elemSet sets[int]
  intSet numbers

procedure main()
  elem key
  bool answer
begin
:loop
  answer := call add(key);
  answer := call has(key);
  call put(key);
  key := call take();
end

procedure add(e: elem) : bool
  addr node
begin
  return (true);
end

procedure has(e: elem) : bool begin return (true); end
procedure put(e: elem) begin skip; end
procedure take() : elem begin return (lowestElem); end
procedure count(n: int, e: elem) : int begin return (n); end
