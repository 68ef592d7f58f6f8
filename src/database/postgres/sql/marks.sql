-- Checkpoint and restore. Both run in REPEATABLE READ, so a commit that arrives meanwhile stays in the log whole.

CREATE FUNCTION _seedbed.checkpoint(new_mark int) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  new_base int := (SELECT max(base) FROM _seedbed.marks);
  sequence_names text[] := '{}'; sequence_values bigint[] := '{}'; sequence_called boolean[] := '{}';
  name text; last_value bigint; is_called boolean;
BEGIN
  WITH taken AS (DELETE FROM _seedbed.log RETURNING *) INSERT INTO _seedbed.kept SELECT new_mark, * FROM taken;
  IF new_base IS NULL OR EXISTS (SELECT FROM _seedbed.kept WHERE mark = new_mark AND rel IS NULL) THEN
    new_base := new_mark;
    PERFORM _seedbed.record_schema(new_mark);
  ELSE
    PERFORM _seedbed.record_order(new_mark, rel) FROM (SELECT DISTINCT rel FROM _seedbed.kept WHERE mark = new_mark) changed;
  END IF;

  FOR name, last_value IN SELECT rel, pg_sequence_last_value(oid) FROM _seedbed.relations WHERE kind = 'S' LOOP
    is_called := last_value IS NOT NULL;
    IF NOT is_called THEN
      EXECUTE format('SELECT last_value FROM %s', name) INTO last_value;
    END IF;
    sequence_names := sequence_names || name;
    sequence_values := sequence_values || last_value;
    sequence_called := sequence_called || is_called;
  END LOOP;
  INSERT INTO _seedbed.marks VALUES (new_mark, new_base, sequence_names, sequence_values, sequence_called,
    ARRAY(SELECT id FROM _seedbed.open_transactions));
END $$;

CREATE FUNCTION _seedbed.transactions_since(at_mark int) RETURNS SETOF _seedbed.open_transactions LANGUAGE plpgsql AS $$
BEGIN
  RETURN QUERY SELECT * FROM _seedbed.open_transactions
  WHERE id NOT IN (SELECT unnest(open_transactions) FROM _seedbed.marks WHERE mark = at_mark);
END $$;

CREATE FUNCTION _seedbed.assert_idle(at_mark int) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  IF EXISTS (SELECT FROM _seedbed.transactions_since(at_mark)) THEN
    RAISE 'a transaction is open' USING ERRCODE = 'SB001';
  END IF;
END $$;

-- Returns, for each table that it undid, the number of log entries and whether to compact it. Tables in `gapless`
-- may be left with rows lifted, for seat_rows to finish; `could_reseat` says which others are worth adding to it.
CREATE FUNCTION _seedbed.restore(at_mark int, keep_order boolean, gapless text[])
RETURNS TABLE (name text, entries bigint, compact boolean, could_reseat boolean, positions int[], pages int[]) LANGUAGE plpgsql AS $$
DECLARE
  saved _seedbed.marks := (SELECT m FROM _seedbed.marks m WHERE mark = at_mark);
  only_inserts boolean;
  lifted text[] := '{}';
BEGIN
  IF saved.mark IS NULL THEN
    RAISE 'checkpoint % is gone', at_mark;
  END IF;
  DELETE FROM _seedbed.marks WHERE mark > at_mark;
  IF FOUND THEN
    WITH taken AS (DELETE FROM _seedbed.kept WHERE mark > at_mark RETURNING rel, sign, image)
    INSERT INTO _seedbed.log SELECT * FROM taken;
    DELETE FROM _seedbed.orders WHERE mark > at_mark;
  END IF;

  IF EXISTS (SELECT FROM _seedbed.log WHERE rel IS NULL) THEN
    DELETE FROM _seedbed.objects WHERE base > at_mark;
    DELETE FROM _seedbed.stamps WHERE base > at_mark;
    DELETE FROM _seedbed.saved WHERE base > at_mark;
    PERFORM _seedbed.undo_schema(at_mark, saved.base);
    RETURN QUERY SELECT '_seedbed.log', count(*), true, NULL::boolean, NULL::int[], NULL::int[] FROM _seedbed.log;
  ELSE
    FOR name, entries, only_inserts IN SELECT rel, count(*), min(sign) > 0 FROM _seedbed.log GROUP BY rel LOOP
      positions := NULL; compact := false; could_reseat := false;
      IF keep_order AND NOT only_inserts AND name = ANY (gapless) THEN
        EXECUTE format('SELECT * FROM _seedbed.lift_%s($1)', name::regclass::oid) INTO positions, pages USING at_mark;
      END IF;
      IF positions IS NOT NULL THEN
        lifted := lifted || name;
      ELSE
        compact := _seedbed.undo_table(at_mark, name, only_inserts, keep_order);
        IF keep_order AND NOT only_inserts THEN
          could_reseat := _seedbed.prepare_reseat(at_mark, name);
        END IF;
      END IF;
      RETURN NEXT;
    END LOOP;
  END IF;
  DELETE FROM _seedbed.log WHERE rel IS NULL OR rel <> ALL (lifted);

  -- A sequence that was never called cannot be read cheaply, so it is set regardless.
  PERFORM setval(sequence::regclass, value, called) FROM unnest(saved.sequences, saved.last_values, saved.called) s(sequence, value, called)
  WHERE NOT called OR pg_sequence_last_value(sequence::regclass) IS DISTINCT FROM value;
END $$;

CREATE EVENT TRIGGER _seedbed_ddl ON ddl_command_end EXECUTE FUNCTION _seedbed.log_ddl();
ALTER EVENT TRIGGER _seedbed_ddl ENABLE ALWAYS;

-- A concurrent index build that fails never reaches its end, yet leaves an index behind.
CREATE EVENT TRIGGER _seedbed_index ON ddl_command_start WHEN TAG IN ('CREATE INDEX') EXECUTE FUNCTION _seedbed.log_ddl();
ALTER EVENT TRIGGER _seedbed_index ENABLE ALWAYS;
