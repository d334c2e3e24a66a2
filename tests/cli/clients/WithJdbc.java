import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.Date;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Timestamp;

/** Prints what the driver makes of the server at the URL that is its argument. */
public class WithJdbc {
  public static void main(String[] arguments) throws SQLException {
    try (Connection db = DriverManager.getConnection(arguments[0], "user", "")) {
      PreparedStatement lookup =
          db.prepareStatement("select * from t where a = ? and s = ? and d = ? and day = ? and at = ?");
      // From the fifth run on, the driver names the statement and asks for binary values.
      for (int run = 0; run < 7; run++) {
        lookup.setInt(1, 2);
        lookup.setString(2, "it's");
        lookup.setBigDecimal(3, new BigDecimal("-12345.06"));
        lookup.setDate(4, Date.valueOf("2024-01-31"));
        lookup.setTimestamp(5, Timestamp.valueOf("1999-01-02 03:04:05.000006"));
        ResultSet row = lookup.executeQuery();
        row.next();
        for (int column = 1; column <= 7; column++) {
          System.out.print(row.getObject(column) + "|");
        }
        System.out.println();
      }

      db.setAutoCommit(false);
      Statement paged = db.createStatement();
      paged.setFetchSize(700);
      long sum = 0;
      for (ResultSet rows = paged.executeQuery("select a from n"); rows.next(); ) {
        sum += rows.getLong(1);
      }
      System.out.println(sum);
      try {
        paged.executeQuery("select * from nope");
      } catch (SQLException error) {
        System.out.println(error.getSQLState());
      }
    }
  }
}
