// Proves that a lock-coupling list whose operations share a `locate` procedure is a linearizable set.
// Goal: linearizable
//
// locate returns the last node below the key, with that node and its successor locked. Its invariants are
// stated once for all three callers: `argument(i)` is the key of whichever operation it serves.
// add allocates its node first, and `calling` says that the node stays private while locate runs.

global
  addr head
  addr tail

assume head != null && rd(heap, head) == mkcell(lowestElem, tail, #)
    && tail != null && rd(heap, tail) == mkcell(highestElem, null, #)

procedure main()
  elem key
  bool answer
begin
  while true do
    key := havocListElem();
:choosing[
    choice
      answer := call add(key);
    _or_
      answer := call remove(key);
    _or_
      answer := call contains(key);
:choosing]
    endchoice
  endwhile
end

procedure locate(key: elem) : addr
  addr pred
  addr curr
begin
:locating[
  pred := head;
:start
  pred->lock;
:first
  curr := pred->next;
:pair[
  curr->lock;
:test
  while curr->data < key do
:pass[
    pred->unlock;
:pair]
    pred := curr;
:pass]
:step
    curr := curr->next;
:reach
    curr->lock;
  endwhile
:stop
  return (pred);
:locating]
end

procedure add(key: elem) : bool
  addr pred
  addr curr
  addr node
  bool absent
begin
:adding[
  node := malloc(key, null, #);
:owning[
:addLocates
  pred := call locate(key);
:addPlaced[
  curr := pred->next;
:addCurr[
  absent := curr->data != key;
:compared[
  if absent then
:new[
    node->next := curr;
:link
    pred->next := node;
:new]
:compared]
:addCurr]
:addPlaced]
:owning]
:adding]
  endif
:addDone[
  curr->unlock;
  pred->unlock;
  return (absent);
:addDone]
end

procedure remove(key: elem) : bool
  addr pred
  addr curr
  addr succ
  bool present
begin
:removing[
  pred := call locate(key);
:removePlaced[
  curr := pred->next;
:removeCurr[
  present := curr->data == key;
:matched[
  if present then
:found[
    succ := curr->next;
:unlink
    pred->next := succ;
:found]
:matched]
:removeCurr]
:removePlaced]
:removing]
  endif
:removeDone[
  curr->unlock;
  pred->unlock;
  return (present);
:removeDone]
end

procedure contains(key: elem) : bool
  addr pred
  addr curr
  bool present
begin
:searching[
  pred := call locate(key);
:searchPlaced[
  curr := pred->next;
:searchCurr
  present := curr->data == key;
:searchPlaced]
:searching]
:searchDone[
  curr->unlock;
  pred->unlock;
  return (present);
:searchDone]
end

linearizable set(set2elem(heap, {a in addr2set(heap, head) | a != null})):
  insert = add, remove = remove, contains = contains

define holds(i, a: addr): a != null && a in addr2set(heap, head) && a->lockid == i
define behind(i, a: addr): holds(i, a) && a->data < argument(i)
define mayReturn(i, result: bool): ite(linearized(i), result, witnessed(i, result))

// What locate promises of its result.
define placed(i, pred: addr):
  behind(i, pred) && holds(i, pred->next) && pred->next->data >= argument(i)

invariant sorted:
  head->data == lowestElem && tail->data == highestElem
  tail != null && tail->next == null
  orderlist(heap, head, tail)

invariant keys(i):
  @choosing(i) ==> lowestElem < main::key(i) && main::key(i) < highestElem
  @{adding, removing, searching, locating}(i) ==> lowestElem < argument(i) && argument(i) < highestElem

invariant locates(i):
  @locating(i) ==> locate::key(i) == argument(i)
  @start(i)    ==> locate::pred(i) == head
  @{first, pair, step, reach, stop}(i) ==> behind(i, locate::pred(i))
  @{pair, reach, stop}(i) ==> locate::pred(i)->next == locate::curr(i)
  @{test, pass, stop}(i) ==> holds(i, locate::curr(i))
  @pass(i)     ==> locate::curr(i)->data < argument(i)
  @step(i)     ==> locate::curr(i) == locate::pred(i)
  @stop(i)     ==> locate::curr(i)->data >= argument(i)

invariant adds(i):
  @addPlaced(i) ==> placed(i, add::pred(i))
  @addCurr(i)   ==> add::curr(i) == add::pred(i)->next
  @compared(i)  ==> absent(i) == (add::curr(i)->data != argument(i))
  @new(i)       ==> absent(i)
  @link(i)      ==> node(i)->next == add::curr(i)
  @addDone(i)   ==> add::pred(i) != null && add::curr(i) != null

invariant removes(i):
  @removePlaced(i) ==> placed(i, remove::pred(i))
  @removeCurr(i)   ==> remove::curr(i) == remove::pred(i)->next
  @matched(i)      ==> remove::present(i) == (remove::curr(i)->data == argument(i))
  @found(i)        ==> remove::present(i)
  @unlink(i)       ==> succ(i) == remove::curr(i)->next
  @removeDone(i)   ==> remove::pred(i) != null && remove::curr(i) != null

invariant searches(i):
  @searchPlaced(i) ==> placed(i, contains::pred(i))
  @searchCurr(i)   ==> contains::curr(i) == contains::pred(i)->next
  @searchDone(i)   ==> contains::pred(i) != null && contains::curr(i) != null

// i has a node that it has yet to link.
define building(i): @owning(i) || calling(addLocates, i)

// Such a node holds the argument, is outside the list,
invariant private(i):
  building(i) ==> node(i)->data == argument(i) && !(node(i) in addr2set(heap, head))

// and belongs to one thread.
invariant disjoint(i, j):
  building(i) && building(j) && i != j ==> node(i) != node(j)

invariant results(i):
  @{adding, removing, locating}(i) ==> !linearized(i)
  @addDone(i)    ==> mayReturn(i, absent(i))
  @removeDone(i) ==> mayReturn(i, remove::present(i))
  @searchDone(i) ==> mayReturn(i, contains::present(i))
