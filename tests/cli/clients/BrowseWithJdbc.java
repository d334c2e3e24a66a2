import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.time.OffsetDateTime;
import java.util.StringJoiner;

/** Prints what the driver's metadata calls say of the server at the URL that is its argument. */
public class BrowseWithJdbc {
  static String text(ResultSet rows, int... columns) throws SQLException {
    StringJoiner all = new StringJoiner("; ");
    while (rows.next()) {
      StringJoiner row = new StringJoiner(" ");
      for (int column : columns) {
        row.add(rows.getString(column));
      }
      all.add(row.toString());
    }
    return all.toString();
  }

  static void show(String label, ResultSet rows, int... columns) throws SQLException {
    System.out.println(label + ": " + text(rows, columns));
  }

  public static void main(String[] arguments) throws SQLException {
    try (Connection db = DriverManager.getConnection(arguments[0], "user", "")) {
      DatabaseMetaData meta = db.getMetaData();
      System.out.println(meta.getDatabaseProductName() + " " + meta.getDatabaseMajorVersion());
      show("catalogs", meta.getCatalogs(), 1);
      show("schemas", meta.getSchemas(), 1);
      show("tables", meta.getTables(null, db.getSchema(), "%", new String[] {"TABLE", "VIEW"}), 3, 4);
      show("columns", meta.getColumns(null, "public", "customer", "%"), 4, 6, 7, 9, 18);
      show("primary key", meta.getPrimaryKeys(null, "public", "line"), 4, 5, 6);
      show("imported", meta.getImportedKeys(null, "public", "line"), 3, 4, 7, 8, 11);
      show("exported", meta.getExportedKeys(null, "public", "customer"), 3, 4, 7, 8, 11);
      show("indexes", meta.getIndexInfo(null, "public", "customer", false, true), 6, 9);
      show("identifier", meta.getBestRowIdentifier(null, "public", "customer", 0, true), 2);
      show("functions", meta.getFunctions(null, "public", "%"), 3);
      System.out.println(
          "has int8: " + text(meta.getTypeInfo(), 1).contains("int8")
              + ", has keywords: " + meta.getSQLKeywords().contains("ilike"));

      db.setAutoCommit(false);
      db.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
      PreparedStatement among = db.prepareStatement("select id from customer where id = any(?) order by id");
      among.setArray(1, db.createArrayOf("bigint", new Long[] {1L, 3L}));
      show("among", among.executeQuery(), 1);
      // The session has the zone of the virtual machine, which is Oslo's.
      PreparedStatement at = db.prepareStatement("select id from customer where seen = ?");
      at.setObject(1, OffsetDateTime.parse("2024-07-01T21:30:00Z"));
      show("at", at.executeQuery(), 1);
      Savepoint before = db.setSavepoint();
      try {
        db.createStatement().executeQuery("select nope from customer");
      } catch (SQLException expected) {
        db.rollback(before);
      }
      show("after a savepoint", db.createStatement().executeQuery("select id from customer where vip"), 1);
    }
  }
}
