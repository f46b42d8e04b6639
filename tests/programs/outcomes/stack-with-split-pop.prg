// A stack whose pop reads the top in one step and moves it in another, so two can take one cell.
// Expect: false
global
  addr top := null

procedure main()
  elem value
begin
  while true do
    choice
      value := havocListElem();
      call put(value);
    _or_
      value := call take();
    endchoice
  endwhile
end

procedure put(value: elem)
  addr node
begin
  node := malloc(value, null, #);
  { node->next := top; top := node; }
end

procedure take() : elem
  addr first
begin
  first := top;
  if first == null then
    return (lowestElem);
  endif
  top := first->next;
  return (first->data);
end

linearizable stack(getp(heap, top, null)): push = put, pop = take
